"""Changes to Streamlit's own server that a shared host needs. All rely on internals: see docs/development.md."""
