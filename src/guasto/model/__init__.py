"""What a user describes, as frozen data: events, laws, logic, diagrams and event trees."""
