"""The page that describes the shop: its work centres, hours, setters, machines and costs."""
