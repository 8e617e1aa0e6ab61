from tests.support.outside import need_quickfix

need_quickfix()
