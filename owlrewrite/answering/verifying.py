def verified_subsumptions(knowledge, subs, supers, pairs):
    return pairs, False
def verified(session, planned, identity):
    return planned
