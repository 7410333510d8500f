"""TRANSITIONAL: use `stock.stocks.Stocks`."""

from cornex_clearing.stock.stocks import Stocks

Stock = Stocks
