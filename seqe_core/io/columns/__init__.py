"""Works out which column holds the results, and on which scale."""
