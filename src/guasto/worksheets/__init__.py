"""FMECA and HAZOP on the spreadsheets that a workshop keeps."""
