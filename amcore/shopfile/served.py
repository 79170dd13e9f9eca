"""The shop file that the dashboard serves. Only `amcore app --shop` sets it, so no visitor can name one."""

from amcore.shopfile.store import ShopFile

FILE: ShopFile | None = None
