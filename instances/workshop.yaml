# An invented workshop that rebuilds gearboxes from returned cores. Its bench hours are what limits it.
name: Gearbox workshop
model: negative-binomial
convertible: {units: 40, salvage: 35}
budget: 30000
resources: {hours: 120}

items:
  - name: GB-110
    purchase_cost: 420
    conversion_cost: 160
    salvage: 60
    shortage_cost: 1100
    mean: 22
    sd: 7
    stock: 2
    pack_size: 6                   # the supplier ships crates of six
    order_cost: 80
    setup_cost: 300                # half a day to set the bench up
    yield: 90%                     # one rebuild in ten fails its test
    conversion_uses: {hours: 3.5}
  - name: GB-140
    purchase_cost: 610
    conversion_cost: 240
    salvage: 90
    shortage_cost: 1500
    mean: 14
    sd: 6
    on_order: 4
    min_purchase: 5
    setup_cost: 300
    yield: 80%
    conversion_uses: {hours: 4}
  - name: GB-200
    purchase_cost: 980
    conversion_cost: 520
    salvage: 150
    shortage_cost: 2200
    mean: 6
    sd: 3.5
    min_convert: 4
    setup_cost: 900
    conversion_uses: {hours: 7}
  - name: GB-75
    purchase_cost: 190
    conversion_cost: 110
    salvage: 20
    shortage_cost: 420
    mean: 60
    sd: 16
    stock: 10
    pack_size: 12
    fill_rate_target: 90%
    conversion_uses: {hours: 1.5}
