"""The one reader of tables: CSV, TSV, XLSX, XLS and ODS, as people save them."""
