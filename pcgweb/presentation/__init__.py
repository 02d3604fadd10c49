"""What the page, the PDF and the terminal share: wording, the chest drawing and plot arrays."""
