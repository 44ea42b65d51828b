"""What people see: terminal tables, plots, the HTML report and load lists."""
