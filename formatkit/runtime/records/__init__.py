"""What generated code walks: the cursor that reads and the output that writes."""
