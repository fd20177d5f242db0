# The example of Silver & Moon (2001). Put your own figures in, then run: convert solve
convertible:
$units

# normal, distribution-free, gamma, lognormal, uniform, poisson or negative-binomial
model: normal

# budget: 45000           # a cap on converting plus buying
# resources: {hours: 220} # other caps; an item then says conversion_uses: {hours: 2.5}
# history: sales.csv      # forecast from sales; then leave out model, mean and sd

# A table works too: items: items.csv
items:
  - name: "$first_name"
$first_item
$optional
$other_items
