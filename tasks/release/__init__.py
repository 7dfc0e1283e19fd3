"""What people ask of a finished release: explain, compare, export, report and estimate."""
