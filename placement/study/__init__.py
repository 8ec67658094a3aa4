"""A study: from its file to scores, ranked layouts and checks against records."""
