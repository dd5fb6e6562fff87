"""Service reports and invoices to rows: first to lines of cells, and then to fields."""
