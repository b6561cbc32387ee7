"""The study format. The reader, the templates and the reference page all come from here."""

from dataclasses import replace

from planner_io.columns import LARGEST, Column, Table
from planner_models.study.scenarios import ITEM_COLUMNS
from planner_models.study.tables import LINE_FIGURES, PERIODS_A_YEAR, PRIORITY_COLUMN

PRODUCT_ALIASES = ("sku", "item", "article", "material", "part", "product name", "product code", "item code")
CUSTOMER_ALIASES = ("customer name", "customer class", "customer group", "segment", "channel")
LINE_ALIASES = ("line name", "production line", "resource", "work centre", "work center", "machine")
DESIGN_ALIASES = ("design name", "pool", "project", "candidate")
INVESTMENT_ALIASES = ("capex", "investment cost", "one-off cost")
HOLDING_ALIASES = ("holding", "carrying cost", "inventory cost")
LOCATION_ALIASES = ("site", "warehouse", "stock location")
LEAD_TIME_ALIASES = ("lead time", "supplier lead time", "replenishment lead time")
REVIEW_ALIASES = ("review", "review period", "review cycle", "order interval")
QUANTITY_ALIASES = ("order multiple", "reorder quantity", "order qty")
MOST_DAYS = 3650
FREE_STOCK = "If stock were free to hold, no amount of it would be enough."

SETTING_VALUES = Table(
    "settings",
    "The settings, each described as if it were a column.",
    (
        Column("title", "text", "The title of the reports.", default="", aliases=("study title",)),
        Column("client", "text", "Whom the reports are for.", default="", aliases=("client name",)),
        Column("currency", "text", "The currency of all money, such as EUR or $.", default=""),
        Column(
            "period", "choice", "The period of every rate. A year has 12 months, 52 weeks or 365 days.",
            default="year", choices=tuple(PERIODS_A_YEAR), aliases=("time unit",),
        ),
        Column(
            "horizon_years", "whole", "How many years of savings count.", "years",
            default=5, least=1, most=100, aliases=("horizon",),
        ),
        Column(
            "discount_rate", "fraction", "The yearly cost of capital, as 10% or 0.1.", "per year",
            default=0.1, most=1, below_most=True, aliases=("wacc", "cost of capital", "hurdle rate"),
        ),
        Column(
            "allocation", "choice",
            "How pools are shared: ML keeps the last units for the most urgent customers; FCFS is first come, "
            "first served.",
            default="ML", choices=("ML", "FCFS"), aliases=("allocation rule",),
        ),
        Column(
            "objective", "choice",
            "How stock levels are set: cost weighs holding against backorders; service holds the least stock that "
            "meets each fill-rate target.",
            default="cost", choices=tuple(PRIORITY_COLUMN),
        ),
        Column("author", "text", "Who wrote the reports.", default="", aliases=("prepared by",)),
        Column("date", "text", "The date on the reports.", default="", aliases=("report date",), added=True),
        Column(
            "accent_colour", "colour", "The colour of headings in the reports, as a code such as #00695C.",
            default="", blank="dark blue", aliases=("accent color", "accent", "colour", "color"),
        ),
        Column(
            "logo", "picture", "A PNG or JPEG file to put on the reports, by its path from the study's folder.",
            default="", aliases=("logo file",),
        ),
        Column(
            "model", "choice",
            "How stocks are costed: queue is one busy line with no lead time; lead time suits suppliers, warehouses "
            "and demand that varies as it will.",
            blank="queue, unless there is a history, a line with no capacity or a design across lines",
            choices=("queue", "lead time"), aliases=("stock model",), added=True,
        ),
        Column(
            "correlation", "number", "How far the demands of any two of today's stocks move together.",
            default=0.0, most=1, aliases=("demand correlation",), added=True,
        ),
        Column(
            "history", "file",
            "Past orders, by their path from the study's folder, with a date, product, location, customer and "
            "quantity. Variability and correlation then come from them, and the plan is replayed on them.",
            default="", aliases=("order history", "history file"), added=True,
        ),
        Column(
            "forecast", "choice",
            "With none, each stock has one refill level all year. With rolling, levels follow a forecast of seasons "
            "and trends, which needs a history.",
            default="none", choices=("none", "rolling"), aliases=("forecasting", "forecast method"), added=True,
        ),
        Column(
            "holding_rate", "fraction",
            "The yearly cost of holding stock, as a share of its value. It fills blank holding costs.",
            "per year", above_least=True, most=1, why=FREE_STOCK, aliases=("carrying rate",), added=True,
        ),
        Column(
            "tax_rate", "fraction", "The tax on profit. Savings are taxed, and depreciation saves tax.",
            default=0.0, most=1, below_most=True, aliases=("tax", "corporate tax rate"), added=True,
        ),
        Column(
            "depreciation_years", "whole", "The years over which an investment is written off, in equal parts.",
            "years", blank="the horizon", least=1, most=100, aliases=("depreciation",), added=True,
        ),
        Column(
            "ramp_up_years", "number", "The years before savings are in full. With 1, the first year has half.",
            "years", default=0.0, most=100, aliases=("ramp up",), added=True,
        ),
    ),
)  # fmt: skip

SETTINGS = Table(
    "settings",
    "Facts about the whole study, one to a row.",
    (
        Column(
            "setting", "name", "The name of the setting, under a row of headings.",
            required=True, aliases=("parameter", "key", "name"),
        ),
        Column("value", "text", "Its value.", required=True, blank="the setting's default"),
    ),
    aliases=("parameters",),
)  # fmt: skip

LINES = Table(
    "lines",
    "The production lines or suppliers that refill the stocks.",
    (
        Column("line", "name", "The name of the line.", required=True, aliases=(*LINE_ALIASES, "name")),
        Column(
            "capacity", "number", "What the line makes when it never stands idle, after changeovers and stops.",
            "units per period", blank="an outside supplier, which needs a lead time", above_least=True,
            aliases=("production rate", "throughput"),
        ),
        Column(
            "lot_size", "number", "The usual size of an order and of a production run. Costs scale with it.",
            "units", default=1.0, above_least=True, aliases=("lot", "batch size", "batch"),
        ),
        Column(
            "other_demand", "number", "Load on the line from products outside the study.",
            "units per period", default=0.0, aliases=("other load",),
        ),
        Column(
            "run_time_cv", "number",
            "How much the time to make a lot varies: its standard deviation over its mean. 0 is clockwork.",
            default=1.0, most=3, aliases=("cv", "coefficient of variation", "run time variability"),
        ),
        Column(
            "lead_time_days", "number", "From ordering to having it in stock, apart from any wait for capacity.",
            "days", blank="0", most=MOST_DAYS, aliases=(*LEAD_TIME_ALIASES, "transit time"), added=True,
        ),
        Column(
            "lead_time_sd_days", "number", "The standard deviation of that lead time.", "days",
            default=0.0, most=MOST_DAYS, aliases=("lead time sd", "lead time standard deviation"), added=True,
        ),
        Column(
            "review_days", "whole", "The time from one order to the next: 7 is once a week.", "days",
            default=1, least=1, most=MOST_DAYS, aliases=REVIEW_ALIASES, added=True,
        ),
    ),
    required=True,
    aliases=("production lines", "resources"),
)  # fmt: skip

PRODUCTS = Table(
    "products",
    "What is stocked today. A product may take several rows, one for each location and customer.",
    (
        Column("product", "name", "The name of the product.", required=True, aliases=(*PRODUCT_ALIASES, "name")),
        Column(
            "customer", "name", "The customer or channel, if the product has several.",
            default="", aliases=CUSTOMER_ALIASES,
        ),
        Column(
            "line", "name", "The line that makes it. Needed when there are several lines.",
            blank="the only line", refers="lines", aliases=LINE_ALIASES,
        ),
        Column(
            "demand", "number", "Mean demand.", "units per period",
            required=True, aliases=("demand rate", "mean demand", "average demand", "volume", "forecast"),
        ),
        Column(
            "holding_cost", "number", "The cost of keeping one unit in stock: capital, space and ageing.",
            "money per unit per period", blank="the holding rate times the unit value", above_least=True,
            why=FREE_STOCK, aliases=HOLDING_ALIASES,
        ),
        Column(
            "backorder_cost", "number", "The cost of keeping this customer waiting for one unit.",
            "money per unit per period", blank="from customers; needed when the objective is cost, unless all leave",
            aliases=("backorder", "backlog cost", "shortage cost", "penalty cost"),
        ),
        Column(
            "fill_rate_target", "fraction", "The share of this demand to meet at once from stock, as 98% or 0.98.",
            blank="from customers; needed when the objective is service", most=1, below_most=True,
            why="With random demand, no finite stock fills every order at once. Try 99.9%.",
            aliases=("fill rate", "target", "service level", "service target", "target fill rate"),
        ),
        Column(
            "current_base_stock", "number", "The level that the product is refilled to today, for all its customers.",
            "units", blank="taken to be at its best level",
            aliases=("base stock", "current stock level", "order-up-to level"),
        ),
        Column(
            "unit_value", "number", "What one unit in stock is worth, to show the cash that lower stock frees.",
            "money per unit", aliases=("unit cost", "standard cost", "stock value per unit"),
        ),
        Column(
            "location", "name", "Where it is stocked today. Each location of a product is a stock of its own.",
            default="", aliases=LOCATION_ALIASES, added=True,
        ),
        Column(
            "family", "name", "The group of products that it could share a stock with.",
            default="", aliases=("product family", "product group"), added=True,
        ),
        Column(
            "demand_sd", "number", "The standard deviation of one period's demand.", "units per period",
            blank="orders arrive at random, in the line's lot size", added=True,
            aliases=("sd", "standard deviation", "std dev", "demand standard deviation", "demand std dev"),
        ),
        Column(
            "lead_time_days", "number", "This stock's own lead time.", "days",
            blank="the line's", most=MOST_DAYS, aliases=LEAD_TIME_ALIASES, added=True,
        ),
        Column(
            "order_quantity", "number", "The stock is reordered in whole multiples of this.", "units",
            blank="any amount", aliases=QUANTITY_ALIASES, added=True,
        ),
        Column(
            "promised_days", "number", "How long this customer expects to wait. Only a delay beyond it counts.", "days",
            blank="no promise: all of a delay is charged", aliases=("promise", "promised delivery time"), added=True,
        ),
        Column(
            "lost_share", "fraction", "Of the demand that cannot be served at once, the share that goes elsewhere.",
            blank="from customers, or else 0: all wait", most=1, aliases=("share lost",), added=True,
        ),
        Column(
            "lost_sale_cost", "number", "What each unit that goes elsewhere costs you, such as its margin.",
            "money per unit", blank="the customer's margin times the unit value", added=True,
        ),
    ),
    required=True,
    aliases=("skus", "items"),
)  # fmt: skip

CUSTOMERS = Table(
    "customers",
    "Values for each customer's blank cells in products, so that they need be typed only once.",
    (
        Column("customer", "name", "The customer or channel.", required=True, aliases=(*CUSTOMER_ALIASES, "name")),
        replace(PRODUCTS["fill_rate_target"], blank=""),
        Column(
            "backorder_multiple", "number",
            "The cost of keeping this customer waiting, as a multiple of the holding cost.",
            aliases=("multiple",),
        ),
        replace(PRODUCTS["promised_days"], blank="", added=False),
        replace(PRODUCTS["lost_share"], blank=""),
        Column("margin", "fraction", "What a lost sale costs you, as a share of the unit value.", most=10, added=True),
    ),
    added=True,
)  # fmt: skip

DESIGNS = Table(
    "designs",
    "Candidate pools. With none, the study is screened. Add a column for anything else that a budget limits.",
    (
        Column("design", "name", "The name of the design.", required=True, aliases=(*DESIGN_ALIASES, "name")),
        Column(
            "investment", "number", "What it costs to set up, paid now.", "money",
            required=True, aliases=INVESTMENT_ALIASES,
        ),
        Column(
            "holding_cost", "number", "The cost of keeping one unit in the pool.", "money per unit per period",
            blank="the pooled products' demand-weighted mean", above_least=True, why=FREE_STOCK,
            aliases=HOLDING_ALIASES,
        ),
        Column(
            "running_cost", "number", "What it costs to run. A negative figure is a saving.", "money per period",
            default=0.0, least=-LARGEST, aliases=("opex", "operating cost"),
        ),
        Column(
            "extra_unit_cost", "number", "The added cost of each unit sold from the pool.", "money per unit",
            default=0.0, aliases=("extra cost per unit",),
        ),
        Column(
            "delay_days", "number", "The time that finishing or transport adds to every order from the pool.", "days",
            default=0.0, aliases=("delay", "extra lead time"),
        ),
        Column(
            "allocation", "choice", "How this pool is shared, if not as the study says.",
            blank="the study's", choices=("ML", "FCFS"), aliases=("allocation rule",),
        ),
        Column(
            "pool_by", "choice",
            "One pool for all, or one for each product (as in a central warehouse) or family. With stock, today's "
            "stocks stay put and keep reserves. The design is paid for once.",
            default="all", choices=("all", "product", "family", "stock"), added=True,
        ),
        Column(
            "lead_time_days", "number", "The lead time of its pools.", "days",
            blank="the members' demand-weighted mean", most=MOST_DAYS, aliases=LEAD_TIME_ALIASES, added=True,
        ),
        Column(
            "review_days", "whole", "The time from one of a pool's orders to the next.", "days",
            blank="the members' demand-weighted mean", least=1, most=MOST_DAYS, aliases=REVIEW_ALIASES, added=True,
        ),
        Column(
            "order_quantity", "number", "Its pools are reordered in whole multiples of this. 0 is any amount.", "units",
            blank="the members' largest", aliases=QUANTITY_ALIASES, added=True,
        ),
        Column(
            "correlation", "number", "How far the demands of the stocks that it pools move together.",
            blank="the study's", most=1, aliases=("demand correlation",), added=True,
        ),
        Column(
            "location", "name", "Where its pools are held, as the table of stock levels should call it.",
            default="", blank="the design's name", added=True,
        ),
        Column(
            "serves", "choice",
            "With customers, its pools replace the sites' stocks. With sites, they refill them, and the transfer terms "
            "apply in place of extra_unit_cost and delay_days. With either, the planner picks for each pool.",
            default="customers", choices=("customers", "sites", "either"), added=True,
        ),
        Column(
            "transfer_days", "number", "The time that a shipment takes from the hub to a site.", "days",
            blank="needed to serve sites", most=MOST_DAYS, aliases=("transfer time",), added=True,
        ),
        Column(
            "transfer_review_days", "whole", "The time from one of a site's orders on the hub to the next.", "days",
            default=1, least=1, most=MOST_DAYS, added=True,
        ),
        Column(
            "transfer_unit_cost", "number", "The added cost of each unit that goes through the hub to a site.",
            "money per unit", default=0.0, aliases=("transfer cost",), added=True,
        ),
    ),
    aliases=("pools", "candidates", "projects"),
)  # fmt: skip

MEMBERS = Table(
    "members",
    "Which products each design pools. One that pools by product, family or stock may list none, to choose from all.",
    (
        Column("design", "name", "The design.", required=True, refers="designs", aliases=DESIGN_ALIASES),
        Column(
            "product", "name", "A product that it pools, with all of its customers.",
            default="", blank="all that is held at the location", refers="products",
            aliases=(*PRODUCT_ALIASES, "member"),
        ),
        Column(
            "optional", "flag", "Yes lets the planner decide whether the design takes this product.",
            default=False, aliases=("is optional",),
        ),
        Column(
            "investment", "number", "The cost of converting this member, on top of the design's own.", "money",
            default=0.0, aliases=(*INVESTMENT_ALIASES, "conversion cost"),
        ),
        Column(
            "location", "name", "The one location whose stock of this product is pooled.",
            default="", blank="all of the product's", aliases=LOCATION_ALIASES, added=True,
        ),
        Column(
            "extra_unit_cost", "number", "Freight or finishing for this member, on top of the design's.",
            "money per unit", default=0.0, aliases=("extra cost per unit", "extra freight"), added=True,
        ),
        Column(
            "delay_days", "number", "The delay to this member's orders, on top of the design's.", "days",
            default=0.0, aliases=("delay",), added=True,
        ),
        replace(
            DESIGNS["transfer_days"], help="The time to this member's site, on top of the design's.",
            default=0.0, blank="",
        ),
        replace(DESIGNS["transfer_unit_cost"], help="The cost of refilling this member, on top of the design's."),
    ),
    aliases=("membership", "design members"),
)  # fmt: skip

UPGRADES = Table(
    "upgrades",
    "Ways to improve a line or supplier, which compete with the designs for the money. A line takes at most one.",
    (
        Column("upgrade", "name", "The name of the upgrade.", required=True, aliases=("upgrade name", "name")),
        Column("line", "name", "The line that it changes.", required=True, refers="lines", aliases=LINE_ALIASES),
        DESIGNS["investment"],
        DESIGNS["running_cost"],
        replace(DESIGNS["extra_unit_cost"], help="The added cost of each unit that the line supplies to these stocks."),
        *(
            replace(LINES[name], help=f"The line's new {name}.", default=None, blank="as today", added=False)
            for name in LINE_FIGURES
        ),
    ),
    added=True,
)  # fmt: skip

BUDGETS = Table(
    "budgets",
    "Limits on what the plan may use. With none, money is unlimited.",
    (
        Column("budget", "name", "The name of the budget.", required=True, aliases=("budget name", "name")),
        Column(
            "limit", "number", "The most that the plan may use.", "the measure's unit",
            required=True, aliases=("amount", "maximum", "cap"),
        ),
        Column(
            "measure", "name", "The numeric column of designs, members and upgrades that it adds up. A blank is 0.",
            default="investment",
        ),
        Column(
            "line", "name", "Count only the members on this line, and the designs that have one.",
            blank="all lines", refers="lines", aliases=LINE_ALIASES,
        ),
    ),
)  # fmt: skip

RULES = Table(
    "rules",
    "Designs or upgrades that must or must not be funded, alone or together.",
    (
        Column(
            "rule", "choice", "must and never apply to one design. requires and excludes also name another.",
            required=True, choices=("must", "never", "requires", "excludes"), aliases=("type", "kind", "rule type"),
        ),
        Column("design", "name", "The design.", required=True, refers="designs", aliases=DESIGN_ALIASES),
        Column(
            "other", "name", "The design that it requires or excludes.", refers="designs", aliases=("other design",),
        ),
    ),
    aliases=("constraints",),
)  # fmt: skip

SCENARIOS = Table(
    "scenarios",
    "Other futures to test the plan in. Rows with the same name make one scenario, and apply in order.",
    (
        Column("scenario", "name", "The name of the scenario.", required=True, aliases=("scenario name", "name")),
        Column("table", "choice", "The table to change.", required=True, choices=(*ITEM_COLUMNS,), aliases=("sheet",)),
        Column(
            "item", "name", "The line, customer, design, upgrade or budget to change. For products: a product, family, "
            "location or customer. For members: a design, product or location. For rules: a design.",
            blank="all rows",
        ),
        Column("customer", "name", "For products: change only this customer's rows.", blank="all customers"),
        Column(
            "column", "name", "The numeric column to change. For settings: the setting. For rules: must or never.",
            required=True, aliases=("field",),
        ),
        Column(
            "factor", "number", "Multiply by this: 1.1 is 10% more.", blank="use value or add", aliases=("multiplier",),
        ),
        Column(
            "value", "number", "Set it to this. For a rule, 0 lifts it.",
            blank="use factor or add", least=-LARGEST, aliases=("new value",),
        ),
        Column(
            "add", "number", "Add this, which may be below 0.", blank="use factor or value", least=-LARGEST, added=True,
        ),
    ),
)  # fmt: skip

TABLES = (SETTINGS, LINES, PRODUCTS, CUSTOMERS, DESIGNS, MEMBERS, UPGRADES, BUDGETS, RULES, SCENARIOS)
MEASURED = ("designs", "members", "upgrades")  # which may have columns of the user's own, for budgets to add up


# The columns that only hubs and lost sales use. A study from before them may have one of its own by such a name.
HUB_COLUMNS = ("serves", "transfer_days", "transfer_review_days", "transfer_unit_cost")
LOST_SALES_COLUMNS = ("lost_share", "lost_sale_cost", "margin")
# What the queue model has no use for.
LEAD_TIME_ONLY = ("lead_time_days", "lead_time_sd_days", "review_days", "order_quantity", "demand_sd", "correlation")


def requiring(table: Table, *names: str) -> Table:
    """A table with some columns marked as required, as a study's objective or model may call for."""
    columns = tuple(replace(c, required=True, blank="") if c.name in names else c for c in table.columns)
    return replace(table, columns=columns)
