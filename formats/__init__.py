"""Tables, documents and ERP payloads to rows, and back."""
