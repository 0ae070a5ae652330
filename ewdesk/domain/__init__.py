"""The rules: pure functions over frozen values. No Qt, SQL, files or clock."""
