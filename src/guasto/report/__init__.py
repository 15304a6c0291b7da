"""Results as terminal text, JSON, tables, pictures and pages."""
