"""An invoice as a PDF or a spreadsheet."""
