"""The fields of each kind of list, and the words planners use for them."""

import math

from convertible_cli.readers.lists.schema import Field, Schema

_DASH = dict.fromkeys("-–—", math.nan)
_CLOSED = {"none": math.inf}
_UNSET = _DASH | {"none": math.nan}
_NO_CAP = _DASH | dict.fromkeys(("none", "unlimited", "no limit", "inf", ".inf"), math.inf)

_ITEM_WORDS = (
    "sku,part number,part no,part num,part nr,item number,item no,item code,item id,item name,item,end item,"
    "product code,product id,product number,product no,product name,product,part code,part id,part name,part,"
    "sku code,sku id,sku number,stock code,material number,material,article number,article no,article,pn"
)
_NAME = Field("name", "text", _ITEM_WORDS, "id,code,j,item j,names,items,label")
_CONVERSION_WORDS = (
    "c,cj,conversion,conversion costs,convert cost,conv cost,cost to convert,cost conversion,"
    "conversion price,converting cost,rework cost,refurbishment cost,refurbish cost,refurb cost,"
    "remanufacturing cost,repair cost"
)
_UNITS = Field("convertible_units", "quantity", "n,number convertible units", gloss="all")
_UNIT_SALVAGE = Field(
    "convertible_salvage",
    "money",
    "g0,convertible salvage value,convertible unit salvage",
    special=_DASH,
    gloss="not converted",
)
_BUDGET = Field("budget", "money", special=_UNSET)
_SERVICE = Field(
    "service_level",
    "chance",
    "target service level,service level target,min service level,minimum service level,cycle service level,"
    "service target,csl",
    "service,sl",
    _UNSET,
    gloss="0 1 100 percent fraction probability",
)

ITEMS = Schema(
    "item",
    _NAME,
    Field(
        "purchase_cost",
        "money",
        "v,vj,purchase price,purchase costs,purchasing cost,buy cost,buy price,buying cost,buying price,"
        "cost to buy,cost purchase,procurement cost,acquisition cost,cost price",
        "unit cost,purchase,cost,standard cost,new cost",
        _CLOSED,
        required=True,
    ),
    Field("conversion_cost", "money", _CONVERSION_WORDS, special=_CLOSED, required=True, by_class=True),
    Field(
        "salvage",
        "money",
        "g,gj,salvage value,salvage price,scrap value,residual value,resale value,leftover value,"
        "clearance price,liquidation value",
        special=_DASH,
    ),
    Field(
        "shortage_cost",
        "money",
        "b,bj,shortage penalty,shortage costs,shortage penalty cost,stockout cost,stockout penalty,"
        "penalty cost,lost sale cost,lost sales cost,backorder cost,cost shortage",
        "penalty,shortage",
        gloss="short",
    ),
    Field(
        "mean",
        "quantity",
        "mu,muj,μ,μj,mean demand,demand mean,average demand,avg demand,demand avg,demand average,"
        "expected demand,forecast mean,mean forecast",
        "average,avg,forecast,demand forecast,forecast demand,demand",
        _DASH,
    ),
    Field(
        "sd",
        "quantity",
        "sigma,sigmaj,σ,σj,std,std dev,st dev,std deviation,standard dev,standard deviation,demand sd,"
        "sd demand,demand std,std demand,demand std dev,std dev demand,demand stdev,stdev demand,"
        "demand sigma,demand standard deviation,standard deviation demand,forecast sd,forecast std dev",
        special=_DASH,
    ),
    Field(
        "stock",
        "quantity",
        "i,ij,on hand,stock on hand,on hand stock,inventory,inventory on hand,on hand inventory,in stock,"
        "initial inventory,initial stock,opening stock,opening inventory,starting inventory,starting stock,"
        "beginning inventory,current stock,current inventory,stock level,inventory level,qoh,soh",
        "available,available stock",
        _DASH,
    ),
    Field("model", "model", "demand model,demand distribution", "distribution,dist"),
    Field("values", "quantities", "demand values"),
    Field("probabilities", "chances", "probs"),
    Field(
        "price", "money", "selling price,sale price,sales price,sell price,retail price", "list price", _UNSET
    ),
    _SERVICE,
    Field(
        "max_purchase",
        "quantity",
        "maximum purchase,max buy,max purchases,purchase limit,purchase cap",
        special=_NO_CAP,
    ),
    Field(
        "max_convert",
        "quantity",
        "maximum convert,max conversion,max conversions,maximum conversion,conversion limit,conversion cap",
        special=_NO_CAP,
    ),
    _UNITS,
    _UNIT_SALVAGE,
    skipped="periods reason",
    core="shortage_cost mean",
)

CLASSES = Schema(
    "class",
    Field("name", "text", "class,class name,grade", "family,type,id"),
    Field(
        "units",
        "quantity",
        "n,convertible units",
        "quantity,qty,count,stock,on hand,available,inventory",
        required=True,
    ),
    Field("salvage", "money", "g0,g,convertible salvage,salvage value,scrap value", special=_DASH),
    unlike=ITEMS,
)

PAIRS = Schema(
    "item",
    Field("item", "text", "name," + _ITEM_WORDS, "to", required=True),
    Field("class", "text", "class name,grade", "from,family", required=True),
    Field("conversion_cost", "money", _CONVERSION_WORDS, "cost", _CLOSED, required=True),
)

_ZERO = dict.fromkeys("-–—", 0.0)
PLAN = Schema(
    "item",
    _NAME,
    Field("convert", "quantity", "r,rj,to convert,conversion,conversions,converted", special=_ZERO),
    Field(
        "purchase",
        "quantity",
        "q,qj,buy,to buy,to purchase,purchases,purchased,bought,buy now",
        "order",
        _ZERO,
    ),
    Field("convert_from", "quantity", special=_ZERO, by_class=True),
    skipped="level purchase_level conversion_level service_level fill_rate expected_shortage "
    "expected_leftover expected_convert one_shot_purchase one_shot_convert model mean sd stock "
    "saving_per_conversion critical_ratio alpha beta reason worst_case_low worst_case_high worst_case_chance "
    "optimal_convert optimal_purchase excess_cost observed remaining_mean",
    core="name convert purchase",
)

OBSERVED = Schema(
    "item",
    _NAME,
    Field(
        "observed",
        "quantity",
        "observed demand,demand observed,early demand,demand seen,seen,early,demand so far,early sales",
        "demand,quantity,qty,sales,sold,units,units sold,orders,actual",
        _ZERO,
        required=True,
    ),
)

SETTINGS = Schema(
    "",
    *(
        Field(name, "text")
        for name in ("name", "format", "items", "history", "conversions", "period", "horizon")
    ),
    Field("convertible", "text", "classes,convertibles"),
    Field("model", "model", "demand model"),
    _UNITS,
    _UNIT_SALVAGE,
    _BUDGET,
    _SERVICE,
)
"""The top level of an instance."""

FILE = Schema("", Field("file", "text", "path"), Field("sheet", "text"))
HISTORY = Schema(
    "",
    *FILE.fields.values(),
    *(Field(name, "text") for name in ("period", "horizon", "item", "date", "quantity")),
)
