format: 1
convertible: classes.csv
conversions: pairs.csv
model: gamma
service_level: 60%
items:
  - {name: a, purchase_cost: 300, shortage_cost: 400, mean: 80, sd: 20}
  - {name: b, purchase_cost: 400, price: 503, mean: 90, sd: 25, max_convert: 30}
