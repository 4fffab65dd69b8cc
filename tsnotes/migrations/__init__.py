"""All that exists only for earlier releases: their module names, and their pickles."""
