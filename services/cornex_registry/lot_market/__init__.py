"""What lot auctions trade, who trades there and with which keys, and the National Bank's rates."""
