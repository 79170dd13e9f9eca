"""The code that runs in the browser: the address, the controls that edit it, and the player."""
