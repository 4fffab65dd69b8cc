"""The worked plan: from a retailer's invoice lines to stock levels; and the test of totals."""
