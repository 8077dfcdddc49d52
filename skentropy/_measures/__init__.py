"""What is the formula? A file for each measure, with its public function."""
