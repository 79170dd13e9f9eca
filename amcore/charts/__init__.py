"""Records in, chart out. Nothing here knows of Streamlit."""
