"""Order sheets: from text or cells to parts."""
