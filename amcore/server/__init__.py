"""What all visitors share: jobs and their caches. Nothing here knows Streamlit."""
