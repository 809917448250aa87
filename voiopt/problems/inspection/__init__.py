"""When to inspect one deteriorating component, with what, and when to repair it."""
