"""Our detector for any stream. A row passes `contexts`, `channels`, `records` and `alarms`."""
