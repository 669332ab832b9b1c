"""What can be known of one component. Each law is one file, and owns its mathematics."""
