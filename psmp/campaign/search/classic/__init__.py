"""The dominant-sequence method of Hasebe (1984), Chapter 6, section 4."""
