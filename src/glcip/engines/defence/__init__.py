"""The defender: searches and bounds for whom to protect."""
