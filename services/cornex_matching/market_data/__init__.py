"""What members read of the books and of their own orders. None of it runs on the writer."""
