"""What the alarms are for: trend breaks, forecasts that adapt to them, and hits near them."""
