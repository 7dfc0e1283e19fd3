"""The stages of the pipeline, and all file access."""
