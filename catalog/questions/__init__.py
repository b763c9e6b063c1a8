"""What a query asks about: which sites, which strategies and periods, and which rows."""
