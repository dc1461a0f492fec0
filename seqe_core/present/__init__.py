"""Results as sentences, tables, charts and reports. Nothing here imports Streamlit."""
