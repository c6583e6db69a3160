"""What a solve has spent, found and stored, and what a resumed one takes over."""
