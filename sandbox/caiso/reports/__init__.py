"""CMRI's reports. Each gives the records of one trade day; `document` writes them."""
