# Invented data: one printer, sold in six countries. A generic printer becomes a country's model when it
# gets that country's power supply, plug and manual. Finished printers come by sea and must be ordered now;
# the generic ones are already in the warehouse and can wait for the first orders.
#
#   convert postpone instances/printers.yaml --seen 0.5
name: Printers localised by country (invented data)
convertible: {units: 900, salvage: 70}
model: gamma
items:
  - {name: Germany, purchase_cost: 118, conversion_cost: 22, salvage: 62, shortage_cost: 210, mean: 1200, sd: 300, stock: 150}
  - {name: France, purchase_cost: 118, conversion_cost: 22, salvage: 60, shortage_cost: 205, mean: 900, sd: 260, stock: 80}
  - {name: United Kingdom, purchase_cost: 121, conversion_cost: 26, salvage: 55, shortage_cost: 215, mean: 800, sd: 280, stock: 60}
  - {name: Italy, purchase_cost: 119, conversion_cost: 24, salvage: 56, shortage_cost: 195, mean: 550, sd: 190, stock: 40}
  - {name: Switzerland, purchase_cost: 126, conversion_cost: 28, salvage: 45, shortage_cost: 240, mean: 180, sd: 80, stock: 10}
  - {name: Denmark, purchase_cost: 127, conversion_cost: 28, salvage: 42, shortage_cost: 225, mean: 120, sd: 60, stock: 0}
