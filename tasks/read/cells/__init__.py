"""From text to cells, and from cells to numbers and dates. Every reader shares these."""
