"""Tables, queries and the database engine."""
