"""The best possible online policy in the textbook shop, and the exact values by which any other is judged."""
