"""The shop file: a planner's settings, orders and builds, kept from one day to the next. See docs/shop-file.md."""
