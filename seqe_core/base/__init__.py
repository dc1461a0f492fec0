"""Small tools that every other part uses. Nothing here knows about statistics or files."""
