"""The app in real Chromium, against new servers on 127.0.0.1."""
