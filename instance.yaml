# The example of Silver & Moon (2001). Put your own figures in, then run: convert solve
convertible:
  units: 150              # N: returns or semi-finished units on hand
  salvage: 5              # g0: what one brings if it is not converted

# normal, distribution-free, gamma, lognormal, uniform, poisson or negative-binomial
model: normal

# budget: 45000           # a cap on converting plus buying
# resources: {hours: 220} # other caps; an item then says conversion_uses: {hours: 2.5}
# history: sales.csv      # forecast from sales; then leave out model, mean and sd

# A table works too: items: items.csv
items:
  - name: "1"
    purchase_cost: 300    # v: to buy one; none if it cannot be bought
    conversion_cost: 150  # c: to convert one unit into it; none if that cannot be done
    salvage: 125          # g: what a leftover brings; negative for a disposal cost
    shortage_cost: 400    # B: all that one unit short costs, the lost price included
    mean: 80              # mu: expected demand
    sd: 20                # sigma: its standard deviation
    stock: 30             # I: on hand; negative for a backlog
    # Optional: model, values, probabilities, replaces, price, on_order, service_level,
    # fill_rate_target, max_purchase, max_convert, pack_size, min_purchase, min_convert, order_cost,
    # setup_cost, yield, conversion_uses, purchase_uses, holding_cost, backorder_cost, lead_time
  - {name: "2", purchase_cost: 400, conversion_cost: 351, salvage: 250,
     shortage_cost: 503, mean: 90, sd: 25, stock: 20}
  - {name: "3", purchase_cost: 300, conversion_cost: 280, salvage: 151,
     shortage_cost: 320, mean: 120, sd: 17, stock: 20}
  - {name: "4", purchase_cost: 50, conversion_cost: 40, salvage: 20,
     shortage_cost: 70, mean: 230, sd: 60, stock: 50}
