"""The clock in the browser. The server draws frames ahead, and the browser steps through them."""
