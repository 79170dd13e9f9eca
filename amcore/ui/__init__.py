"""Streamlit state, caches and panels."""
