"""What stands between a session and the market: the throttle and the kill function."""
