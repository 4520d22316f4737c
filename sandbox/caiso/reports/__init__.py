"""CMRI's reports. Each gives the records of one trade day; `query` filters and writes them."""
