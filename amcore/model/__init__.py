"""The decision process of the paper's Section 3: shop, orders, state and ledger."""
