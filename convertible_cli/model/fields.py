"""The one table of fields. Reading, validation, starters and `Instance` all follow from it."""

import math
from dataclasses import dataclass
from enum import Enum

from convertible_cli import limits


class Shape(Enum):
    """How many values one item, or one class, has."""

    ONE = "one value"
    BY_CLASS = "one value, or one for each class"
    BY_RESOURCE = "one value for each resource that it uses"
    BY_PERIOD = "one value, or one for each period"
    ARRIVALS = "one value, or a list from the first period on"
    LIST = "a list"


class Role(Enum):
    """What a field is for, which decides the commands that use it."""

    NAME = "says which item or class this is"
    COST = "a term of equation (1)"
    DEMAND = "describes demand"
    LIMIT = "a cap or floor"
    RULE = "an order rule"
    SCHEDULE = "matters only over several periods"


@dataclass(frozen=True)
class Range:
    """The values that make sense, ends included. `advice` follows any other value in its error."""

    least: float = 0.0
    most: float = limits.MAGNITUDE
    whole: bool = False
    advice: str = ""


NOT_NEGATIVE = Range()
ANY_SIGN = Range(least=-limits.MAGNITUDE)
_BELOW_ONE = math.nextafter(1.0, 0.0)
_CHANCE = Range(most=_BELOW_ONE, advice="is not a chance from 0 to below 1. Write 95% as 0.95 or 95%.")
_SHARE = Range(most=_BELOW_ONE, advice="is not a share from 0 to below 1. Write 95% as 0.95 or 95%.")


@dataclass(frozen=True)
class Field:
    """`name` is the key in a file, and `argument` that of `Instance`. `symbol` is the paper's.

    kind: text, model, money, quantity, count (not units of an item) or chance; or for a list, quantities,
    chances or names.
    default: what a blank or None stands for. NaN is "none", and infinity "no limit" or "closed".
    required: a file must say something, if only "none".
    headers: other names for it, parted by commas. weak_headers serve when no column has a better one.
    gloss: further words that only describe the field when a header has them in brackets.
    help: a few words, fit for a header's brackets. comment: a starter's fuller words, if any.
    """

    name: str
    kind: str
    role: Role
    help: str
    symbol: str = ""
    default: float = math.nan
    allowed: Range = NOT_NEGATIVE
    shape: Shape = Shape.ONE
    required: bool = False
    headers: str = ""
    weak_headers: str = ""
    gloss: str = ""
    other_argument: str = ""
    comment: str = ""

    @property
    def argument(self) -> str:
        return self.other_argument or self.name

    @property
    def is_number(self) -> bool:
        return self.kind in ("money", "quantity", "count", "chance")


ITEM_FIELDS = (
    Field(
        "name",
        "text",
        Role.NAME,
        "the item's name or part number",
        other_argument="names",
        headers="sku,part number,part no,part num,part nr,item number,item no,item code,item id,item name,"
        "item,end item,product code,product id,product number,product no,product name,product,part code,"
        "part id,part name,part,sku code,sku id,sku number,stock code,material number,material,"
        "article number,article no,article,pn",
        weak_headers="id,code,j,item j,names,items,label",
    ),
    Field(
        "purchase_cost",
        "money",
        Role.COST,
        "to buy one",
        symbol="v",
        comment="to buy one; none if it cannot be bought",
        default=math.inf,
        required=True,
        headers="v,vj,purchase price,purchase costs,purchasing cost,buy cost,buy price,buying cost,"
        "buying price,cost to buy,cost purchase,procurement cost,acquisition cost,cost price",
        weak_headers="unit cost,purchase,cost,standard cost,new cost",
    ),
    Field(
        "conversion_cost",
        "money",
        Role.COST,
        "to convert a unit into one",
        symbol="c",
        comment="to convert one unit into it; none if that cannot be done",
        default=math.inf,
        shape=Shape.BY_CLASS,
        required=True,
        headers="c,cj,conversion,conversion costs,convert cost,conv cost,cost to convert,cost conversion,"
        "conversion price,converting cost,rework cost,refurbishment cost,refurbish cost,refurb cost,"
        "remanufacturing cost,repair cost",
    ),
    Field(
        "salvage",
        "money",
        Role.COST,
        "from a leftover",
        symbol="g",
        comment="what a leftover brings; negative for a disposal cost",
        default=0.0,
        allowed=ANY_SIGN,
        headers="g,gj,salvage value,salvage price,scrap value,residual value,resale value,leftover value,"
        "clearance price,liquidation value",
    ),
    Field(
        "shortage_cost",
        "money",
        Role.COST,
        "for one unit short",
        symbol="B",
        comment="all that one unit short costs, the lost price included",
        headers="b,bj,shortage penalty,shortage costs,shortage penalty cost,stockout cost,stockout penalty,"
        "penalty cost,lost sale cost,lost sales cost,backorder cost,cost shortage",
        weak_headers="penalty,shortage",
        gloss="short",
    ),
    Field(
        "mean",
        "quantity",
        Role.DEMAND,
        "of demand",
        symbol="μ",
        comment="expected demand",
        shape=Shape.BY_PERIOD,
        headers="mu,muj,μ,μj,mean demand,demand mean,average demand,avg demand,demand avg,demand average,"
        "expected demand,forecast mean,mean forecast",
        weak_headers="average,avg,forecast,demand forecast,forecast demand,demand",
    ),
    Field(
        "sd",
        "quantity",
        Role.DEMAND,
        "of demand",
        symbol="σ",
        comment="its standard deviation",
        shape=Shape.BY_PERIOD,
        headers="sigma,sigmaj,σ,σj,std,std dev,st dev,std deviation,standard dev,standard deviation,"
        "demand sd,sd demand,demand std,std demand,demand std dev,std dev demand,demand stdev,stdev demand,"
        "demand sigma,demand standard deviation,standard deviation demand,forecast sd,forecast std dev",
    ),
    Field(
        "stock",
        "quantity",
        Role.COST,
        "on hand",
        symbol="I",
        comment="on hand; negative for a backlog",
        default=0.0,
        allowed=ANY_SIGN,
        headers="i,ij,on hand,stock on hand,on hand stock,inventory,inventory on hand,on hand inventory,"
        "in stock,initial inventory,initial stock,opening stock,opening inventory,starting inventory,"
        "starting stock,beginning inventory,current stock,current inventory,stock level,inventory level,"
        "qoh,soh",
        weak_headers="available,available stock",
    ),
    Field(
        "model",
        "model",
        Role.DEMAND,
        "the item's own demand model",
        headers="demand model,demand distribution",
        weak_headers="distribution,dist",
    ),
    Field(
        "values",
        "quantities",
        Role.DEMAND,
        "the demands that can come",
        shape=Shape.LIST,
        headers="demand values",
    ),
    Field("probabilities", "chances", Role.DEMAND, "of those values", shape=Shape.LIST, headers="probs"),
    Field(
        "replaces",
        "names",
        Role.DEMAND,
        "earlier part numbers whose sales count as this item's",
        shape=Shape.LIST,
        headers="supersedes,predecessor,predecessors,replaces part,replaces item,replaces part number,"
        "replaces sku,old part number,previous part number,old sku,previous sku",
    ),
    Field(
        "price",
        "money",
        Role.COST,
        "what one sells for",
        headers="selling price,sale price,sales price,sell price,retail price",
        weak_headers="list price",
    ),
    Field(
        "on_order",
        "quantity",
        Role.COST,
        "already ordered and paid for",
        default=0.0,
        shape=Shape.ARRIVALS,
        headers="open orders,open order,open po,open purchase orders,on purchase order,on po,"
        "on order stock,stock on order",
    ),
    Field(
        "service_level",
        "chance",
        Role.LIMIT,
        "the least chance of no shortage",
        default=0.0,
        allowed=_CHANCE,
        headers="target service level,service level target,min service level,minimum service level,"
        "cycle service level,service target,csl",
        weak_headers="service,sl",
        gloss="0 1 100 percent fraction probability",
    ),
    Field(
        "fill_rate_target",
        "chance",
        Role.LIMIT,
        "the least expected share of demand met",
        default=0.0,
        allowed=_SHARE,
        headers="target fill rate,min fill rate,minimum fill rate,fill rate goal",
        gloss="0 1 100 percent fraction",
    ),
    Field(
        "max_purchase",
        "quantity",
        Role.LIMIT,
        "the most that can be bought",
        default=math.inf,
        headers="maximum purchase,max buy,max purchases,purchase limit,purchase cap",
    ),
    Field(
        "max_convert",
        "quantity",
        Role.LIMIT,
        "the most that can be converted",
        default=math.inf,
        headers="maximum convert,max conversion,max conversions,maximum conversion,conversion limit,"
        "conversion cap",
    ),
    Field(
        "pack_size",
        "quantity",
        Role.RULE,
        "purchases are a multiple of it",
        default=1.0,
        allowed=Range(1.0, whole=True, advice="is not a whole number from 1. Leave it out for no packs."),
        headers="order multiple,case pack,pack,case size,purchase multiple,rounding value,units per pack,"
        "units per case,pack multiple,case pack size,standard pack,std pack,spq,pack qty,case qty,"
        "qty per pack,qty per case,ordering multiple,order increment,buy multiple",
    ),
    Field(
        "min_purchase",
        "quantity",
        Role.RULE,
        "buy nothing, or at least this",
        default=0.0,
        headers="moq,minimum order,min order,minimum order quantity,min order qty,minimum purchase,min buy,"
        "minimum buy,min order size,minimum order size,min lot size,minimum lot size",
    ),
    Field(
        "min_convert",
        "quantity",
        Role.RULE,
        "convert nothing, or at least this",
        default=0.0,
        headers="minimum convert,min conversion,minimum conversion,min batch,minimum batch,min batch size,"
        "minimum batch size,min run,minimum run",
    ),
    Field(
        "order_cost",
        "money",
        Role.RULE,
        "paid once if any is bought",
        default=0.0,
        headers="ordering cost,fixed order cost,cost per order,order fee,fixed ordering cost,order costs",
    ),
    Field(
        "setup_cost",
        "money",
        Role.RULE,
        "paid once if any is converted",
        default=0.0,
        headers="changeover cost,fixed setup cost,cost per setup,setup costs",
    ),
    Field(
        "yield",
        "chance",
        Role.RULE,
        "the chance that one conversion succeeds",
        default=1.0,
        allowed=Range(1e-6, 1.0, advice="is not a chance above 0 and up to 1. Write 80% as 0.8 or 80%."),
        shape=Shape.BY_CLASS,
        other_argument="yield_",
        headers="conversion yield,repair yield,yield rate,success rate,rework yield,refurbishment yield",
        gloss="0 1 100 percent fraction probability",
    ),
    Field(
        "conversion_uses",
        "count",
        Role.RULE,
        "how much of each resource one conversion takes",
        default=0.0,
        shape=Shape.BY_RESOURCE,
    ),
    Field(
        "purchase_uses",
        "count",
        Role.RULE,
        "how much of each resource one unit bought takes",
        default=0.0,
        shape=Shape.BY_RESOURCE,
    ),
    Field(
        "holding_cost",
        "money",
        Role.SCHEDULE,
        "to keep one for a period",
        headers="carrying cost,storage cost,inventory holding cost,holding cost per period",
        gloss="period",
    ),
    Field("backorder_cost", "money", Role.SCHEDULE, "for one unit that waits a period", gloss="period"),
    Field(
        "lead_time",
        "count",
        Role.SCHEDULE,
        "the periods that a purchase takes to arrive",
        default=0.0,
        allowed=Range(most=limits.HORIZON, whole=True, advice="is not a whole number of periods from 0."),
        headers="purchase lead time,supplier lead time,lead time periods",
        gloss="periods",
    ),
)

CLASS_FIELDS = (
    Field(
        "name",
        "text",
        Role.NAME,
        "the class's name",
        other_argument="class_names",
        headers="class,class name,grade",
        weak_headers="family,type,id",
    ),
    Field(
        "units",
        "quantity",
        Role.COST,
        "in all",
        symbol="N",
        comment="returns or semi-finished units on hand",
        required=True,
        other_argument="convertible_units",
        headers="n,convertible units",
        weak_headers="quantity,qty,count,stock,on hand,available,inventory",
    ),
    Field(
        "salvage",
        "money",
        Role.COST,
        "from one not converted",
        symbol="g0",
        comment="what one brings if it is not converted",
        default=0.0,
        allowed=ANY_SIGN,
        other_argument="convertible_salvage",
        headers="g0,g,convertible salvage,salvage value,scrap value",
    ),
    Field(
        "holding_cost",
        "money",
        Role.SCHEDULE,
        "to keep one for a period",
        other_argument="convertible_holding_cost",
        headers="carrying cost,storage cost,holding cost per period",
        gloss="period",
    ),
    Field(
        "returns",
        "quantity",
        Role.SCHEDULE,
        "the mean number that come in a period",
        default=0.0,
        shape=Shape.BY_PERIOD,
        headers="mean returns,returns mean,expected returns,returns per period",
    ),
    Field(
        "returns_sd",
        "quantity",
        Role.SCHEDULE,
        "of those returns",
        shape=Shape.BY_PERIOD,
        headers="sd returns,returns std dev",
    ),
)

INSTANCE_FIELDS = (
    Field(
        "budget",
        "money",
        Role.LIMIT,
        "the most to spend on converting and buying",
        allowed=Range(most=limits.MAGNITUDE**2),
    ),
    Field("resources", "count", Role.RULE, "how much there is of each resource", shape=Shape.BY_RESOURCE),
    Field(
        "periods",
        "count",
        Role.SCHEDULE,
        "how many periods to plan",
        allowed=Range(
            1.0, limits.HORIZON, whole=True, advice=f"is not a whole number from 1 to {limits.HORIZON:,}."
        ),
    ),
    Field(
        "holding_rate",
        "chance",
        Role.SCHEDULE,
        "the holding cost, as a share of the purchase cost, of items that give none",
        allowed=Range(most=1.0, advice="is not a share from 0 to 1. Write 2% as 0.02 or 2%."),
    ),
)
"""The numbers that hold for the whole instance."""
