"""Elements in order of priority, with access by place.

Algorithm 1 asks for the element at a random place, and each step moves a few others. One sorted
array would shift half its entries for each move. So the order is cut into short pages.
"""

from typing import NamedTuple

import numpy as np

from ksub.checks import Floats, Ints
from ksub.runtime.jit import shared

PAGE = 256
FIRST, PAGES, SIZE, FINGER, FINGER_PLACE = range(5)  # the columns of Ranking.book


@shared
def ahead(priority: float, e: int, other_priority: float, other: int) -> bool:
    """Order by falling priority, then by rising element."""
    return priority > other_priority or (priority == other_priority and e < other)


@shared
class Ranking(NamedTuple):
    """A ranking for each group. Any two neighbouring pages hold more than half a page.

    A group's pages are listed in order from `book[group, FIRST]`, and its spare pages after them.
    The finger is the page that was last asked for, with the place of its first element.
    """

    book: Ints
    page_start: Ints  # in `member` and `key`
    page_size: Ints
    gate: Floats  # the key and the element that a page began with when it was split off
    member: Ints
    key: Floats

    def length(self, group: int) -> int:
        return self.book[group, SIZE]

    def cell(self, group: int, place: int) -> int:
        """Return where the element at `place` is stored."""
        page = self.book[group, FINGER]
        first = self.book[group, FINGER_PLACE]
        while place < first:
            page -= 1
            first -= self.page_size[page]
        while place >= first + self.page_size[page]:
            first += self.page_size[page]
            page += 1
        self.book[group, FINGER] = page
        self.book[group, FINGER_PLACE] = first
        return self.page_start[page] + place - first

    def last_cell_nearby(self, group: int) -> int:
        """Return the last cell of the page that was last asked for."""
        page = self.book[group, FINGER]
        return self.page_start[page] + self.page_size[page] - 1

    def insert(self, group: int, e: int, key: float) -> None:
        page = self.page_for(group, e, key)
        if self.page_size[page] == PAGE:
            self.halve(group, page)
            page = self.page_for(group, e, key)
        members = self.member[self.page_start[page] :]
        keys = self.key[self.page_start[page] :]
        j = self.page_size[page]
        while j > 0 and ahead(key, e, keys[j - 1], members[j - 1]):
            members[j] = members[j - 1]
            keys[j] = keys[j - 1]
            j -= 1
        members[j] = e
        keys[j] = key
        self.resize(group, page, 1)

    def delete(self, group: int, e: int, key: float) -> None:
        page = self.page_for(group, e, key)
        members = self.member[self.page_start[page] :]
        keys = self.key[self.page_start[page] :]
        j = 0
        while members[j] != e:
            j += 1
        for i in range(j, self.page_size[page] - 1):
            members[i] = members[i + 1]
            keys[i] = keys[i + 1]
        self.resize(group, page, -1)
        first = self.book[group, FIRST]
        size = self.page_size[page]
        for left in range(max(first, page - 1), min(page + 1, first + self.book[group, PAGES] - 1)):
            if size == 0 or self.page_size[left] + self.page_size[left + 1] <= PAGE // 2:
                self.merge(group, left)
                break

    def clear(self, group: int) -> None:
        book = self.book
        book[group, PAGES] = 1
        book[group, SIZE] = book[group, FINGER_PLACE] = 0
        book[group, FINGER] = book[group, FIRST]
        self.page_size[book[group, FIRST]] = 0

    def page_for(self, group: int, e: int, key: float) -> int:
        """Return the last page that does not begin behind `e`."""
        low = self.book[group, FIRST]
        high = low + self.book[group, PAGES] - 1
        middle = high  # most elements join at the end
        while low < high:
            if ahead(key, e, self.gate[middle, 0], self.gate[middle, 1]):
                high = middle - 1
            else:
                low = middle
            middle = (low + high + 1) // 2
        return low

    def resize(self, group: int, page: int, change: int) -> None:
        self.page_size[page] += change
        self.book[group, SIZE] += change
        if page < self.book[group, FINGER]:
            self.book[group, FINGER_PLACE] += change

    def halve(self, group: int, page: int) -> None:
        end = self.book[group, FIRST] + self.book[group, PAGES]
        spare = self.page_start[end]
        for j in range(end, page + 1, -1):
            self.relist(j - 1, j)
        self.page_start[page + 1] = spare
        self.page_size[page] = self.page_size[page + 1] = PAGE // 2
        self.move(self.page_start[page] + PAGE // 2, spare, PAGE // 2)
        self.gate[page + 1, 0] = self.key[spare]
        self.gate[page + 1, 1] = self.member[spare]
        self.book[group, PAGES] += 1
        self.book[group, FINGER] += page < self.book[group, FINGER]

    def merge(self, group: int, page: int) -> None:
        """Append the next page to `page`."""
        book = self.book
        spare = self.page_start[page + 1]
        size = self.page_size[page]
        self.move(spare, self.page_start[page] + size, self.page_size[page + 1])
        self.page_size[page] += self.page_size[page + 1]
        book[group, FINGER_PLACE] -= size * (book[group, FINGER] == page + 1)
        book[group, FINGER] -= page < book[group, FINGER]
        book[group, PAGES] -= 1
        end = book[group, FIRST] + book[group, PAGES]
        for j in range(page + 1, end):
            self.relist(j + 1, j)
        self.page_start[end] = spare

    def relist(self, source: int, target: int) -> None:
        a, b = np.uint64(source), np.uint64(target)  # unsigned indices are not tested for sign
        self.page_start[b] = self.page_start[a]
        self.page_size[b] = self.page_size[a]
        self.gate[b, 0] = self.gate[a, 0]
        self.gate[b, 1] = self.gate[a, 1]

    def move(self, source: int, target: int, count: int) -> None:
        for j in range(count):
            self.member[target + j] = self.member[source + j]
            self.key[target + j] = self.key[source + j]


def make_ranking(sizes: Ints) -> Ranking:
    """Return an empty ranking for groups of at most these sizes."""
    pages = np.where(sizes > PAGE, 4 * sizes // PAGE + 2, 1)
    widths = np.repeat(np.minimum(sizes, PAGE), pages)
    book = np.zeros((len(sizes), 5), np.int64)
    cells = int(widths.sum())
    book[:, FIRST] = book[:, FINGER] = pages.cumsum() - pages
    book[:, PAGES] = 1
    starts = widths.cumsum() - widths
    empty = np.zeros(len(widths), np.int64)
    return Ranking(
        book, starts, empty, np.empty((len(widths), 2)), np.empty(cells, np.int64), np.empty(cells)
    )
